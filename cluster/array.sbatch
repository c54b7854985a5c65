#!/bin/bash
# sbatch array.sbatch JOB STORE
# Each task computes a share of the blocks, with no Dask scheduler. Submit it again to fill any gaps.
#SBATCH --job-name=dhazard
#SBATCH --array=1-20
#SBATCH --cpus-per-task=8
#SBATCH --mem=4G
#SBATCH --time=02:00:00
#SBATCH --requeue

exec dhazard run "$1" --out "$2" --workers "$SLURM_CPUS_PER_TASK" --part "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT"
