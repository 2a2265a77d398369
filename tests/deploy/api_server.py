"""A Kubernetes API server and its etcd, on loopback. With no controller or node, no pod runs."""

import secrets
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import trustme

from tests.deploy.tools import TOOLS, attempt, run
from tests.service.clusters import free_address
from tests.service.harness import wait_for


@contextmanager
def api_server(home: Path) -> Iterator[dict[str, str]]:
    """Gives the environment in which Helm and kubectl reach this server, and no other."""

    def start(program, *flags):
        # So that it also ends if the tests are killed.
        command = "setpriv", "--pdeathsig=KILL", TOOLS / program, *flags
        process = stack.enter_context(subprocess.Popen(command, cwd=home, stdout=log, stderr=log))
        stack.callback(process.kill)
        return process

    def is_ready():
        assert etcd.poll() is server.poll() is None, (home / "log").read_text()
        return attempt(TOOLS / "kubectl", "get", "--raw=/readyz", env=env).returncode == 0

    address, store = free_address(), f"http://{free_address()}"
    env = _write_credentials(home, address)
    with (home / "log").open("w") as log, ExitStack() as stack:
        etcd = start(
            "etcd",
            f"--listen-client-urls={store}",
            f"--advertise-client-urls={store}",
            "--listen-peer-urls=http://127.0.0.1:0",
        )
        server = start(
            "kube-apiserver",
            f"--etcd-servers={store}",
            "--bind-address=127.0.0.1",
            f"--secure-port={address.partition(':')[2]}",
            "--advertise-address=127.0.0.1",
            # It would refuse to publish an address on loopback.
            "--endpoint-reconciler-type=none",
            "--tls-cert-file=server.pem",
            "--tls-private-key-file=server.pem",
            "--token-auth-file=tokens.csv",
            "--authorization-mode=RBAC",
            f"--service-account-issuer=https://{address}",
            "--service-account-key-file=server.pem",
            "--service-account-signing-key-file=server.pem",
            # Otherwise it would refuse a privileged pod whatever the namespace's level.
            "--allow-privileged",
        )
        wait_for(is_ready)
        yield env


def _write_credentials(home: Path, address: str) -> dict[str, str]:
    authority, token = trustme.CA(), secrets.token_hex()
    authority.cert_pem.write_to_path(home / "ca.pem")
    identity = authority.issue_cert("127.0.0.1")
    identity.private_key_and_cert_chain_pem.write_to_path(home / "server.pem")
    (home / "tokens.csv").write_text(f"{token},operator,operator,system:masters\n")
    env = {"HOME": str(home), "KUBECONFIG": str(home / "kubeconfig")}
    for arguments in (
        f"set-cluster test --server=https://{address} --certificate-authority=ca.pem",
        f"set-credentials operator --token={token}",
        "set-context test --cluster=test --user=operator",
        "use-context test",
    ):
        run(TOOLS / "kubectl", "config", *arguments.split(), env=env, cwd=home)
    return env
