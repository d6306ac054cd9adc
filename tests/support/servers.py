"""Starts a real Neo4j for a test."""

import secrets
from contextlib import contextmanager

from oecplan.graph.connection import Server, ServerUnavailable
from tests.support.needs import skip_outside_ci

NEO4J_IMAGE = "neo4j:5.26.30-community"


def docker_answers():
    import docker

    try:
        return docker.from_env(timeout=5).ping()
    except (docker.errors.DockerException, OSError):
        return False


@contextmanager
def neo4j_container():
    from testcontainers.community.neo4j import Neo4jContainer

    password = secrets.token_hex(16)
    container = Neo4jContainer(NEO4J_IMAGE, password=password).with_env("NEO4J_dbms_usage__report_enabled", "false")
    with container:
        yield Server(container.get_connection_url(), "neo4j", password, "neo4j")


def start_or_skip(local):
    """Starts a LocalServer. If it cannot be downloaded the test is skipped, except in CI."""
    try:
        return local.start()
    except ServerUnavailable as error:
        skip_outside_ci(str(error))
