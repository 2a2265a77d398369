"""What the values in `ci/` expect a cluster to have already."""

PRIORITY_CLASS = {
    "apiVersion": "scheduling.k8s.io/v1",
    "kind": "PriorityClass",
    "metadata": {"name": "batch"},
    "value": 1,
}


def _definition(group: str, version: str, kind: str, plural: str) -> dict:
    """Of a kind with any fields, in place of the one that its own project installs."""
    schema = {"openAPIV3Schema": {"type": "object", "x-kubernetes-preserve-unknown-fields": True}}
    return {
        "apiVersion": "apiextensions.k8s.io/v1",
        "kind": "CustomResourceDefinition",
        "metadata": {
            "name": f"{plural}.{group}",
            # The server requires this of a group under k8s.io.
            "annotations": {"api-approved.kubernetes.io": "unapproved"},
        },
        "spec": {
            "group": group,
            "scope": "Namespaced",
            "names": {"kind": kind, "plural": plural},
            "versions": [{"name": version, "served": True, "storage": True, "schema": schema}],
        },
    }


DEFINITIONS = [
    _definition("keda.sh", "v1alpha1", "ScaledObject", "scaledobjects"),
    _definition("keda.sh", "v1alpha1", "TriggerAuthentication", "triggerauthentications"),
    _definition("monitoring.coreos.com", "v1", "PrometheusRule", "prometheusrules"),
    _definition("monitoring.coreos.com", "v1", "ServiceMonitor", "servicemonitors"),
    _definition("gateway.networking.k8s.io", "v1", "GRPCRoute", "grpcroutes"),
    _definition("gateway.networking.k8s.io", "v1", "HTTPRoute", "httproutes"),
    _definition(
        "gateway.envoyproxy.io", "v1alpha1", "BackendTrafficPolicy", "backendtrafficpolicies"
    ),
]
