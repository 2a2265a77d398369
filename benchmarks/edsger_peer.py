"""Times Edsger on a network from standard input. It runs in an environment of its own."""

import json
import sys
import timeit
from unittest import mock

import pandas as pd
from edsger import path

network = json.load(sys.stdin)
edges = pd.DataFrame(network["edges"], columns=["tail", "head", "trav_time", "freq"])
trips = network["trips"]
hyperpaths = path.HyperpathGenerating(edges)

cost = seconds = 0.0
for destination in range(len(trips)):
    origins = [origin for origin in range(len(trips)) if trips[origin][destination]]
    volumes = [trips[origin][destination] for origin in origins]
    # To be fair to it, leave out its pandas wrapper: catch the inner call, and time only that.
    with mock.patch.object(path, "compute_SF_in", wraps=path.compute_SF_in) as inner:
        hyperpaths.run(origins, destination, volumes)
    cost += float(hyperpaths.u_i_vec[origins] @ volumes)
    timer = timeit.Timer(
        "run(*args)", globals={"run": path.compute_SF_in, "args": inner.call_args.args}
    )
    seconds += min(timer.repeat(repeat=7, number=100)) / 100
json.dump({"cost": cost, "seconds": seconds}, sys.stdout)
