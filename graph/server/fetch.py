"""Fetches Neo4j's jars from Maven Central into the user's cache, and checks each against a pinned SHA-256 sum."""

import hashlib
import shutil
import subprocess
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from ...core.progress import QUIET, Progress
from .address import ServerUnavailable
from .home import cache_folder, locked

MAVEN_TIMEOUT_S = 900
COPY_GOAL = "org.apache.maven.plugins:maven-dependency-plugin:2.8:copy-dependencies"


@dataclass(frozen=True)
class Jar:
    sha256: str
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def filename(self) -> str:
        return "-".join(filter(None, (self.artifact, self.version, self.classifier))) + ".jar"

    @property
    def repository_path(self) -> str:
        return "/".join([*self.group.split("."), self.artifact, self.version, self.filename])

    def matches(self, path: Path) -> bool:
        return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == self.sha256


def pinned_jars(name: str) -> list[Jar]:
    """Reads `NAME.sha256`, whose lines are a sum and `group:artifact:version[:classifier]`."""
    lines = files(__package__).joinpath(f"{name}.sha256").read_text(encoding="ascii").splitlines()
    return [Jar(sha256, *coordinates.split(":")) for sha256, coordinates in map(str.split, lines)]


def fetch(name: str, jars: Sequence[Jar], progress: Progress = QUIET) -> Path:
    """The cache folder that holds exactly `jars`, whole. Only missing or damaged ones are downloaded."""
    # Named after its content, so that releases with different jars can share one cache.
    folder = cache_folder() / f"{name}-{hashlib.sha256(''.join(j.sha256 for j in jars).encode()).hexdigest()[:12]}"
    try:
        if _missing(jars, folder):
            with locked(folder.with_suffix(".lock"), progress):
                if _missing(jars, folder):
                    progress.stage(f"Downloading {name} (first use only)", None if shutil.which("mvn") else len(jars))
                    _assemble(jars, folder, progress)
    except OSError as error:
        raise ServerUnavailable(
            f"Cannot keep {name} in {folder.parent}: {error.strerror or error}. "
            "Make room there, or set XDG_CACHE_HOME to a folder that you can write to."
        ) from None
    return folder


def _missing(jars: Sequence[Jar], folder: Path) -> list[Jar]:
    return [jar for jar in jars if not jar.matches(folder / jar.filename)]


def _assemble(jars: Sequence[Jar], folder: Path, progress: Progress) -> None:
    """Downloads beside `folder`, where a later call can resume, and moves the result into place once it is whole."""
    partial = folder.with_suffix(".partial")
    if folder.exists():
        shutil.rmtree(partial, ignore_errors=True)
        folder.rename(partial)
    partial.mkdir(exist_ok=True)

    def report() -> None:
        progress.update(len(list(partial.glob("*.jar"))))

    failure = ""
    for download in [_with_maven, _without_maven] if shutil.which("mvn") else [_without_maven]:
        if missing := _missing(jars, partial):
            for jar in missing:
                (partial / jar.filename).unlink(missing_ok=True)
            failure = download(missing, partial, report)
    if missing := _missing(jars, partial):
        cause = failure or f"{missing[0].filename} does not match its SHA-256 sum"
        raise ServerUnavailable(
            f"Cannot download Neo4j from Maven Central: {cause}. "
            "Check the network and any proxy, or set NEO4J_URI to use a server of your own."
        )
    shutil.rmtree(partial / "work", ignore_errors=True)
    partial.rename(folder)


def _with_maven(jars: Sequence[Jar], target: Path, report: Callable[[], None]) -> str:
    """Maven honours the user's mirrors and proxies. Returns why it failed, if it did."""
    work = target / "work"
    work.mkdir(exist_ok=True)
    dependencies = "".join(
        f"<dependency><groupId>{jar.group}</groupId><artifactId>{jar.artifact}</artifactId>"
        f"<version>{jar.version}</version><classifier>{jar.classifier}</classifier>"
        "<exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions></dependency>"
        for jar in jars
    )
    (work / "pom.xml").write_text(
        "<project><modelVersion>4.0.0</modelVersion><groupId>oecplan</groupId><artifactId>server</artifactId>"
        f"<version>1</version><packaging>pom</packaging><dependencies>{dependencies}</dependencies></project>"
    )
    command = [shutil.which("mvn") or "mvn", "--batch-mode", "--quiet", COPY_GOAL, f"-DoutputDirectory={target}"]
    try:
        result = subprocess.run(
            command, cwd=work, stdin=subprocess.DEVNULL, capture_output=True, timeout=MAVEN_TIMEOUT_S
        )
    except (OSError, subprocess.TimeoutExpired):
        return "Maven did not finish"
    report()
    return "Maven failed" if result.returncode else ""


def _without_maven(jars: Sequence[Jar], target: Path, report: Callable[[], None]) -> str:
    """Needs no Java either. Returns why it failed, if it did."""
    from jgo.maven import MavenContext

    from .download import Downloader, DownloadError

    # jgo only tells where Maven Central is. Its own download gives up at a server's first error.
    (repository,) = MavenContext(repo_cache=target).remote_repos.values()
    downloader = Downloader()

    def download(jar: Jar) -> None:
        content = downloader.download(f"{repository}/{jar.repository_path}", jar.sha256)
        (target / jar.filename).write_bytes(content)

    pool = ThreadPoolExecutor(8)
    try:
        for finished in as_completed([pool.submit(download, jar) for jar in jars]):
            finished.result()
            report()
    except DownloadError as error:
        return str(error)
    finally:
        downloader.cancel()
        pool.shutdown(cancel_futures=True)
    return ""
