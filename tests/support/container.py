"""Builds the Dockerfile and runs it: with Docker, or with buildah on a base image made here."""

import json
import shutil
import subprocess
from pathlib import Path

PROJECT = Path(__file__).parents[2]
IMAGE = "localhost/hubgate"
WORKSPACE = "/github/workspace"


def _output(*words):
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]
    return done.stdout.strip()


def _variables(environment):
    return [word for name, value in environment.items() for word in ("-e", f"{name}={value}")]


def has_docker():
    is_installed = shutil.which("docker")
    return is_installed and subprocess.run(["docker", "info"], capture_output=True).returncode == 0


class Docker:
    def __init__(self):
        _output("docker", "build", "-t", IMAGE, PROJECT)

    def command(self, workspace, environment, words=()):
        # The host's network, because the stand-in listens on loopback.
        options = ["--rm", "--network", "host", "-v", f"{workspace}:{WORKSPACE}", "-w", WORKSPACE]
        options += ["--entrypoint", words[0]] if words else []
        return ["docker", "run", *options, *_variables(environment), IMAGE, *words[1:]]


class Buildah:
    """Needs root, buildah, crun and mmdebstrap, and no container registry."""

    def __init__(self, folder):
        lacking = [tool for tool in ("buildah", "crun", "mmdebstrap") if not shutil.which(tool)]
        assert not lacking, f"start Docker, or install {' '.join(lacking)} and run this as root"
        storage = ["--root", folder / "root", "--runroot", folder / "run"]
        self._buildah = ["buildah", "--storage-driver", "vfs", *storage]
        self._make_base()
        # pip in the build reaches its index as this machine's does.
        shared = [path for path in ("/etc/ssl/certs", "/etc/pip.conf") if Path(path).exists()]
        mounts = [word for path in shared for word in ("-v", f"{path}:{path}:ro")]
        options = ["--isolation", "chroot", "--pull-never", "--build-arg", "BASE=localhost/base"]
        self._run("build", *options, *mounts, "-t", IMAGE, PROJECT)
        self._container = self._run("from", "--pull-never", IMAGE)
        self._entrypoint = json.loads(self._run("inspect", IMAGE))["OCIv1"]["config"]["Entrypoint"]

    def _run(self, *words):
        return _output(*self._buildah, *words)

    def _make_base(self):
        archive = PROJECT / ".cache" / "base.tar"
        if not archive.exists():
            archive.parent.mkdir(exist_ok=True)
            unfinished = archive.with_name("unfinished.tar")
            sources = Path("/etc/apt/sources.list.d").glob("debian.sources")
            packages = "--include=python3,python3-pip,python3-venv,ca-certificates"
            _output("mmdebstrap", "--variant=apt", packages, "bookworm", unfinished, *sources)
            unfinished.replace(archive)
        container = self._run("from", "scratch")
        self._run("add", container, archive, "/")
        self._run("config", "--env", "PATH=/usr/local/bin:/usr/bin:/bin", container)
        self._run("commit", "--rm", container, "localhost/base")

    def command(self, workspace, environment, words=()):
        options = ["--isolation", "chroot", "-v", f"{workspace}:{WORKSPACE}"]
        options += ["--workingdir", WORKSPACE, *_variables(environment)]
        return [
            *self._buildah,
            "run",
            *options,
            self._container,
            "--",
            *(words or self._entrypoint),
        ]
