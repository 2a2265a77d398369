import pytest

from tests.deploy.tools import template

ROUTE = {"enabled": True, "parentRefs": [{"name": "gateway"}]}


@pytest.mark.parametrize(
    ("mode", "values", "place"),
    [
        ("sqlite", {"api": {"replicas": 2}}, "/api/replicas"),
        ("sqlite", {"worker": {"replicas": 2}}, "/worker/replicas"),
        ("sqlite", {"worker": {"autoscaling": {"minReplicas": 2}}}, "/minReplicas"),
        ("sqlite", {"worker": {"autoscaling": {"existingSecret": "keda"}}}, "/existingSecret"),
        ("postgresql", {"worker": {"autoscaling": {"urlKey": "postgres://db/x"}}}, "/urlKey"),
        ("sqlite", {"replicaCount": 2}, "replicaCount"),
        ("sqlite", {"worker": {"solves": 0}}, "/worker/solves"),
        ("sqlite", {"auth": {"mode": "certificate"}}, "/tls/clientCASecret"),
        ("sqlite", {"auth": {"mode": "none", "existingSecret": "callers"}}, "/auth/mode"),
        ("sqlite", {"tls": {"clientCASecret": "ca"}}, "/tls/existingSecret"),
        ("sqlite", {"tls": {"testClientSecret": "client"}}, "/tls/testClientSecret"),
        ("sqlite", {"grpcRoute": ROUTE}, "/networkPolicy/clients"),
        ("sqlite", {"httpRoute": ROUTE}, "/http/enabled"),
        ("sqlite", {"httpRoute": ROUTE, "http": {"enabled": True}}, "/networkPolicy/clients"),
        ("sqlite-mutual-tls", {"httpRoute": ROUTE}, "/httpRoute/enabled"),
        ("postgresql", {"httpRoute": {"parentRefs": []}}, "/httpRoute/parentRefs"),
        ("sqlite", {"service": {"type": "LoadBalancer"}}, "/networkPolicy/clients"),
        ("sqlite", {"monitoring": {"alerts": {"enabled": True}}}, "/serviceMonitor/enabled"),
        ("sqlite-mutual-tls", {"auth": {"mode": "none"}}, "/tls/clientCASecret"),
        ("sqlite-mutual-tls", {"grpcRoute": ROUTE}, "/grpcRoute/enabled"),
        ("postgresql", {"persistence": {"existingClaim": "jobs"}}, "/persistence/existingClaim"),
        ("postgresql", {"grpcRoute": {"parentRefs": []}}, "/grpcRoute/parentRefs"),
        ("postgresql", {"worker": {"autoscaling": {"minReplicas": 11}}}, "above maxReplicas"),
        ("postgresql", {"monitoring": {"alerts": {"disabled": ["Gaps"]}}}, "/alerts/disabled"),
    ],
)
def test_an_impossible_mix_is_refused_by_name(mode, values, place):
    done = template(mode, values)
    assert done.returncode != 0
    assert place in done.stderr
