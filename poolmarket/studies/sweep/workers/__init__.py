"""Where the runs are made: on this machine's cores, or on a cluster."""
