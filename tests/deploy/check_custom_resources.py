"""Checks the objects on standard input against models generated from their CRDs.

It runs on the tools' Python, which has the models.
"""

import json
import sys

from cloudcoil.models.keda.v1alpha1 import ScaledObject, TriggerAuthentication
from cloudcoil.models.prometheus_operator.v1 import PrometheusRule, ServiceMonitor

MODELS = {
    model.__name__: model
    for model in (ScaledObject, TriggerAuthentication, PrometheusRule, ServiceMonitor)
}

for given in json.load(sys.stdin):
    parsed = MODELS[given["kind"]].model_validate(given)
    # The models drop a field that they do not know, as a cluster would.
    kept = parsed.model_dump(mode="json", by_alias=True, exclude_unset=True)
    if kept["spec"] != given["spec"]:
        sys.exit(f"{given['kind']} lost fields:\n{given['spec']}\n{kept['spec']}")
