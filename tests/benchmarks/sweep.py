"""Logic trees: a thousand branches, ten thousand, and the mean alone."""


def run(bench):
    sweep = bench.median("sweep")
    bench.report("sweep, 1,000 branches: times the national job", sweep.seconds / bench.national.seconds, at_most=5)
    bench.report("sweep, 1,000 branches: peak memory, MB", sweep.megabytes, at_most=1500)
    large = bench.run(bench.job("large", "sweep", {"samples = 1000": "samples = 10000"}))
    bench.report("sweep, 10,000 branches: times 1,000", large.seconds / sweep.seconds, at_most=10)
    bench.report("sweep, 10,000 branches: peak memory, MB", large.megabytes, at_most=1500)
    mean = bench.run(bench.job("mean", "sweep", {"quantiles = [0.16, 0.5, 0.84]": "", "samples = 1000": ""}))
    bench.report("mean of 3^59 branches: times the national job", mean.seconds / bench.national.seconds, at_most=1.3)
