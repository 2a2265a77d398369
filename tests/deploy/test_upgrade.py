"""What `helm template` cannot show: a dry run against a stand-in for the Kubernetes API."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import yaml

from tests.deploy.tools import CHART, TOOLS, run

KINDS = {
    "v1": ("ConfigMap", "PersistentVolumeClaim", "Pod", "Secret", "Service", "ServiceAccount"),
    "apps/v1": ("Deployment",),
    "networking.k8s.io/v1": ("NetworkPolicy",),
}
SECRET = "/api/v1/namespaces/planning/secrets/rail-turnback-tokens"


def discovery():
    pages = {
        "/version": {"major": "1", "minor": "30", "gitVersion": "v1.30.0-vendor.1"},
        "/api": {"versions": ["v1"]},
        "/apis": {"groups": []},
    }
    for version, kinds in KINDS.items():
        resources = [{"name": f"{k.lower()}s", "kind": k, "namespaced": True} for k in kinds]
        page = f"/apis/{version}" if "/" in version else f"/api/{version}"
        pages[page] = {"groupVersion": version, "resources": resources}
        if group := version.rpartition("/")[0]:
            versions = [{"groupVersion": version, "version": "v1"}]
            pages["/apis"]["groups"].append({"name": group, "versions": versions})
    return pages


@pytest.fixture
def pages():
    return discovery()


@pytest.fixture
def dry_run(pages, tmp_path):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            page = pages.get(self.path.partition("?")[0])
            self.send_response(200 if page else 404)
            self.send_header("Content-Type", "application/json")
            self.end_headers()
            self.wfile.write(json.dumps(page or {}).encode())

    def installed():
        """The objects and the notes."""
        command = TOOLS / "helm", "install", "rail", CHART, "--namespace=planning"
        flags = "--dry-run=server", "--disable-openapi-validation", "--take-ownership", "-ojson"
        target = f"--kube-apiserver=http://127.0.0.1:{server.server_port}"
        release = json.loads(run(*command, *flags, target, env={"HOME": str(tmp_path)}))
        objects = {each["kind"]: each for each in yaml.safe_load_all(release["manifest"])}
        return objects, release["info"]["notes"]

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield installed
        server.shutdown()


def test_the_generated_token_is_kept_once_it_exists(dry_run, pages):
    first = pages[SECRET] = dry_run()[0]["Secret"]
    assert dry_run()[0]["Secret"] == first


def test_the_notes_name_the_service_and_the_secret(dry_run):
    objects, notes = dry_run()
    assert f"port-forward service/{objects['Service']['metadata']['name']} " in notes
    assert f"get secret {objects['Secret']['metadata']['name']} " in notes
