"""What works for any scheme: next, check, audit, fixes, detection and package managers. It does no I/O."""
