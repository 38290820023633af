"""What every job needs: its inputs, isolation of faults, stores, progress and seeds."""
