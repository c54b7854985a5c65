"""Real Slurm, MPI and S3, each on loopback only; and the other cluster files, as far as they go here."""

import importlib
import inspect
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import dask
import psutil
import pytest
from distributed import Client

import dhazard
from dhazard.engine.clusters import _new_cluster, read_cluster
from tests.helpers import ROOT, assert_same, curves, make_job


def isolated(tool, *command, cwd):
    """CI installs the tools, so there nothing is skipped."""
    if not (shutil.which(tool) and os.geteuid() == 0) and not os.environ.get("CI"):
        pytest.skip(f"needs {tool}, and root for a network namespace")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    script = ["bash", ROOT / "tests/engine/batch/isolated.sh", *["--slurm"] * (tool == "slurmd")]
    done = subprocess.run([*script, *command], cwd=cwd, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", ["jobs = 2", "adapt = { maximum = 2 }\nsecurity = true"], ids=["fixed", "adaptive with TLS"]
)
def test_slurm_through_jobqueue(batch, tmp_path, settings):
    text = (ROOT / "cluster/slurm.toml").read_text().replace("jobs = 4", settings).replace("cores = 8", "cores = 1")
    (tmp_path / "slurm.toml").write_text(text + f'shared_temp_directory = "{tmp_path}"\npatience = 60\n')
    script = 'dhazard run "$0" --out store --cluster slurm.toml && sleep 2 && echo "left: $(squeue -h -t R,PD | wc -l)"'
    assert "left: 0" in isolated("slurmd", "bash", "-c", script, batch.job, cwd=tmp_path)
    batch.assert_undisturbed(tmp_path / "store")


@pytest.mark.slow
def test_slurm_job_array(batch, tmp_path):
    submit = ["sbatch", "--wait", "--array=1-3", "--cpus-per-task=1", ROOT / "cluster/array.sbatch", batch.job, "store"]
    isolated("slurmd", *submit, cwd=tmp_path)
    batch.assert_undisturbed(tmp_path / "store")


@pytest.mark.slow
def test_open_mpi(batch, tmp_path):
    launch = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader"]
    launch += ["--mca", "oob_tcp_if_include", "lo", "-n", "4"]
    isolated(
        "mpirun",
        *launch,
        "dhazard",
        "run",
        batch.job,
        "--out",
        "store",
        "--cluster",
        ROOT / "cluster/mpi.toml",
        cwd=tmp_path,
    )
    batch.assert_undisturbed(tmp_path / "store")


@pytest.mark.parametrize(
    ("kind", "directive"), [("slurm", "#SBATCH"), ("pbs", "#PBS"), ("sge", "#$"), ("lsf", "#BSUB")]
)
def test_queue_files_give_job_scripts_and_listen_on_loopback_only(kind, directive):
    settings, name = read_cluster(ROOT / f"cluster/{kind}.toml")
    with _new_cluster(settings, name) as cluster:
        assert directive in cluster.job_script() and "--host 127.0.0.1" in cluster.job_script()
        assert {each.laddr.ip for each in psutil.Process().net_connections() if each.status == "LISTEN"} == {
            "127.0.0.1"
        }


def test_an_interface_in_dasks_own_settings_is_not_contradicted():
    configured = {"jobqueue.slurm.interface": "lo", "jobqueue.slurm.worker-extra-args": ["--lifetime", "1h"]}
    importlib.import_module("dask_jobqueue")
    with dask.config.set(configured), _new_cluster(*read_cluster(ROOT / "cluster/slurm.toml")) as cluster:
        script = cluster.job_script()
    assert "--interface lo" in script and "--lifetime 1h" in script and "--host" not in script


@pytest.mark.parametrize("size", [{"jobs": 2}, {"adapt": {"maximum": 2}}])
def test_a_queue_that_refuses_the_jobs_ends_the_run(tmp_path, monkeypatch, size):
    cluster = {"type": "slurm", "cores": 1, "memory": "1 GB", "patience": 5} | size
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(dhazard.RunError, match="did not start"):
        dhazard.run(make_job(), tmp_path / "store", cluster=cluster)


def test_the_kubernetes_file_has_keys_that_the_operators_class_takes():
    from dask_kubernetes.operator import KubeCluster

    assert (
        read_cluster(ROOT / "cluster/kubernetes.toml")[0].model_extra.keys()
        <= inspect.signature(KubeCluster).parameters.keys()
    )


def test_a_misspelt_cluster_key_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(dhazard.InputError, match="Did you mean 'walltime'"):
        dhazard.run(
            make_job(), tmp_path / "store", cluster={"type": "slurm", "cores": 1, "memory": "1 GB", "waltime": "1"}
        )
    assert not (tmp_path / "store").exists()


def test_another_version_on_the_workers_is_caught_at_the_start(cluster, tmp_path):
    def pretend(version):
        import dhazard

        dhazard.__version__ = version

    with Client(cluster, set_as_default=False) as client:
        client.run(pretend, "0.0.1")
        try:
            with pytest.raises(dhazard.InputError, match=r"dhazard is .* here, but 0\.0\.1 on"):
                dhazard.run(make_job(), tmp_path / "store", scheduler=client)
        finally:
            client.run(pretend, dhazard.__version__)
    assert not (tmp_path / "store").exists()


@pytest.fixture
def bucket(monkeypatch, request):
    import boto3
    from moto.server import ThreadedMotoServer

    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    server = ThreadedMotoServer(ip_address="127.0.0.1", port=0, verbose=False)
    server.start()
    moto = server._server.app

    def without_conditions(environment, respond):
        if "HTTP_IF_NONE_MATCH" not in environment:
            return moto(environment, respond)
        environment["wsgi.input"].read(int(environment["CONTENT_LENGTH"]))
        respond("501 Not Implemented", [])
        return []

    if getattr(request, "param", None) == "no conditional writes":
        server._server.app = without_conditions
    keys = {"ACCESS_KEY_ID": "dummy-key", "SECRET_ACCESS_KEY": "dummy-secret", "EC2_METADATA_DISABLED": "true"}
    keys |= {"DEFAULT_REGION": "us-east-1", "ENDPOINT_URL": f"http://127.0.0.1:{server.get_host_and_port()[1]}"}
    for name, value in keys.items():
        monkeypatch.setenv(f"AWS_{name}", value)
    yield boto3.resource("s3").create_bucket(Bucket="hazard")
    server.stop()


@pytest.mark.slow
def test_s3_killed_and_resumed_with_no_credential_anywhere(batch, bucket, command):
    store = "s3://hazard/runs/job.zarr"
    run = batch.start(store)
    batch.wait_for(store, 5)
    run.kill()
    printed = "".join(run.communicate())
    done = dhazard.status(store).done
    assert dhazard.run(batch.job, store).computed <= batch.summary.blocks - done < batch.summary.blocks
    batch.assert_undisturbed(store)
    assert not any(b"dummy" in each.get()["Body"].read() for each in bucket.objects.all())
    assert dhazard.run(make_job(), store, overwrite=True).blocks == 1 and len(list(bucket.objects.all())) < 30
    for url in ("s3://absent/job.zarr", "s3://dummy-key:dummy-secret@hazard/job.zarr"):
        outcome = command("run", batch.job, "--out", url)
        assert outcome.status in (1, 2) and "dummy" not in outcome.err + printed


@pytest.mark.slow
@pytest.mark.parametrize("bucket", ["no conditional writes"], indirect=True)
def test_s3_through_a_profile_whose_keys_stay_in_this_process(bucket, tmp_path, monkeypatch):
    (tmp_path / "keys").write_text("[own]\naws_access_key_id = dummy-key\naws_secret_access_key = dummy-secret\n")
    (tmp_path / "config").write_text("")
    for name in ("ACCESS_KEY_ID", "SECRET_ACCESS_KEY"):
        monkeypatch.delenv(f"AWS_{name}")
    files = {"SHARED_CREDENTIALS_FILE": tmp_path / "keys", "CONFIG_FILE": tmp_path / "config", "PROFILE": "own"}
    for name, value in files.items():
        monkeypatch.setenv(f"AWS_{name}", str(value))
    sent = pickle.dumps(dhazard.open_results(dhazard.run(make_job(), "s3://hazard/job"))["PGA"]["hazard_curve"].data)
    assert b"dummy" not in sent
    assert_same(pickle.loads(sent)[0].compute(), curves(make_job()))
