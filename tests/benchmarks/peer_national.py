"""The side-by-side run on every national site. It takes about 40 minutes."""

from tests.benchmarks import peer


def run(bench):
    peer.run(bench, peer.NATIONAL)
