"""Runs a release's pods as local processes, as nearly as a kubelet would.

A pod has the image's files read-only, its own volumes and process ids, a user that is not root, and
a file that states its CPU limit. It has an address on loopback, which replaces 0.0.0.0.
"""

import base64
import itertools
import os
import re
import subprocess
import tempfile
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path

import psutil

from tests.deploy.image import BASE_IMAGE, BWRAP, Image
from tests.deploy.tools import Release
from tests.service.harness import wait_for

# The process id keeps two runs on one machine apart.
_addresses = (f"127.{1 + os.getpid() % 250}.0.{host}" for host in itertools.count(1))


class Pod:
    def __init__(self, spec: dict, address: str, folder: Path, process: subprocess.Popen) -> None:
        self.spec, self.address, self.folder, self.process = spec, address, folder, process
        (self._container,) = spec["containers"]

    @property
    def log(self) -> str:
        return (self.folder / "log").read_text()

    @property
    def init(self) -> psutil.Process:
        """Its process 1."""
        return wait_for(psutil.Process(self.process.pid).children)[0]

    def passes(self, name: str) -> bool:
        assert self.process.poll() is None, self.log
        request = self._container[f"{name}Probe"]["httpGet"]
        ports = {port["name"]: port["containerPort"] for port in self._container["ports"]}
        with closing(HTTPConnection(self.address, ports[request["port"]], timeout=30)) as http:
            try:
                http.request("GET", request["path"])
            except ConnectionRefusedError:
                return False
            return 200 <= http.getresponse().status < 400

    def await_probe(self, name: str) -> None:
        wait_for(lambda: self.passes(name), seconds=600)

    def terminate(self) -> int:
        self.init.terminate()
        return self.process.wait(self.spec["terminationGracePeriodSeconds"])


class Cluster:
    def __init__(self, image: Image, release: Release, secrets: dict, stack: ExitStack) -> None:
        self._image, self._release, self._stack = image, release, stack
        self._folder = _open_folder(Path(stack.enter_context(tempfile.TemporaryDirectory())))
        self._hosts = "127.0.0.1 localhost\n"
        self.secrets = secrets | {
            each["metadata"]["name"]: {k: base64.b64decode(v) for k, v in each["data"].items()}
            for each in release.all("Secret")
        }

    def start(self, component: str, **extra_variables: str) -> Pod:
        spec, address = self._release.pods[component]["spec"], next(_addresses)
        (container,) = spec["containers"]
        folder = _open_folder(self._folder / address)
        self._route_services_to(component, address)
        user = spec["securityContext"].get("runAsUser") or int(self._image.user.split(":")[0])
        command = [
            *(BWRAP, "--unshare-user", "--uid", str(user), "--as-pid-1", *BASE_IMAGE),
            *(*self._image.mounts, *self._mounts(spec, folder), "--remount-ro", "/"),
            *container.get("command", self._image.entrypoint),
            *container["args"],
        ]
        switch = {"user": user, "group": user, "extra_groups": []} if os.geteuid() == 0 else {}
        env = self._variables(container, address) | extra_variables
        with (folder / "log").open("w") as log:
            process = subprocess.Popen(command, env=env, cwd="/", stdout=log, stderr=log, **switch)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return Pod(spec, address, folder, process)

    def helm_test(self) -> tuple[int, str]:
        pod = self.start("test")
        return pod.process.wait(pod.spec["activeDeadlineSeconds"]), pod.log

    def _route_services_to(self, component: str, address: str) -> None:
        service = self._release.one("Service", "turnback")
        if component in self._release.selected_by(service["spec"]["selector"]):
            name = "{name}.{namespace}.svc".format_map(service["metadata"])
            self._hosts = f"127.0.0.1 localhost\n{address} {name}\n"

    def _variables(self, container: dict, address: str) -> dict:
        # gRPC's own resolver would ask a name server.
        env = self._image.env | {"GRPC_DNS_RESOLVER": "native"}
        for source in container.get("envFrom", ()):
            env |= self._release.one("ConfigMap", source["configMapRef"]["name"])["data"]
        for variable in container["env"]:
            match variable:
                case {"value": text}:
                    value = re.sub(r"\$\((\w+)\)", lambda match: env[match[1]], text)
                case {"valueFrom": {"secretKeyRef": {"name": name, "key": key}}}:
                    value = self.secrets[name][key].decode()
                case _:
                    assert variable["valueFrom"] == {"fieldRef": {"fieldPath": "status.podIP"}}
                    value = address
            env[variable["name"]] = value
        return {name: value.replace("0.0.0.0:", f"{address}:") for name, value in env.items()}

    def _mounts(self, spec: dict, folder: Path) -> list:
        (container,) = spec["containers"]
        cores = container["resources"]["limits"].get("cpu")
        files = {
            "/etc/hosts": self._hosts,
            "/etc/nsswitch.conf": "hosts: files\n",
            "/sys/fs/cgroup/cpu.max": f"{cores * 100_000 if cores else 'max'} 100000\n",
        }
        mounts = []
        for path, text in files.items():
            mounts += "--ro-bind", _readable(folder / Path(path).name, text.encode()), path
        volumes = {volume["name"]: volume for volume in spec["volumes"]}
        for mount in container["volumeMounts"]:
            source = self._volume(volumes[mount["name"]], folder)
            mounts += "--ro-bind" if mount.get("readOnly") else "--bind", source, mount["mountPath"]
        return mounts

    def _volume(self, volume: dict, pod_folder: Path) -> Path:
        if claim := volume.get("persistentVolumeClaim"):
            return _open_folder(self._folder / claim["claimName"])
        folder = _open_folder(pod_folder / volume["name"])
        if secret := volume.get("secret"):
            for item in secret["items"]:
                _readable(folder / item["path"], self.secrets[secret["secretName"]][item["key"]])
        return folder


def _open_folder(path: Path) -> Path:
    path.mkdir(exist_ok=True)
    path.chmod(0o777)
    return path


def _readable(path: Path, content: bytes) -> Path:
    path.write_bytes(content)
    path.chmod(0o644)
    return path
