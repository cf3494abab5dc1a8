//! The command line, the config file, the control socket and child processes.
