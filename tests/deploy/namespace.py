"""A namespace that enforces the restricted level, and the release `rail` in it."""

import json
import subprocess
import uuid

import yaml

from tests.deploy.tools import TOOLS, attempt, run


class Namespace:
    def __init__(self, env: dict[str, str]) -> None:
        self._env, self.name = env, f"planning-{uuid.uuid4().hex[:8]}"
        labels = {"pod-security.kubernetes.io/enforce": "restricted"}
        metadata = {"name": self.name, "labels": labels}
        self.create({"apiVersion": "v1", "kind": "Namespace", "metadata": metadata})

    def helm(self, command: str, *arguments) -> str:
        words = *command.split(), "rail", *arguments
        return run(TOOLS / "helm", *words, "--namespace", self.name, env=self._env)

    def kubectl(self, *arguments, stdin="") -> str:
        command = TOOLS / "kubectl", "--namespace", self.name, *arguments
        return run(*command, stdin=stdin, env=self._env)

    def create(self, *objects: dict) -> None:
        self.kubectl("create", "--filename=-", stdin=yaml.safe_dump_all(objects))

    def get(self, *what: str) -> dict:
        return json.loads(self.kubectl("get", *what, "--output=json"))

    def pods(self) -> list[dict]:
        """Those that the Deployments' controller and `helm test` would ask for."""
        from_templates = [
            {
                "apiVersion": "v1",
                "kind": "Pod",
                "metadata": template["metadata"] | {"name": each["metadata"]["name"]},
                "spec": template["spec"],
            }
            for each in self.get("deployments")["items"]
            for template in [each["spec"]["template"]]
        ]
        hooks = filter(None, yaml.safe_load_all(self.helm("get hooks")))
        return from_templates + [hook for hook in hooks if hook["kind"] == "Pod"]

    def submit(self, *pods: dict) -> subprocess.CompletedProcess:
        """Puts them through admission, and stores none."""
        command = TOOLS / "kubectl", "create", "--namespace", self.name, "--dry-run=server"
        flags = "--output=name", "--filename=-"
        return attempt(*command, *flags, stdin=yaml.safe_dump_all(pods), env=self._env)
