"""What an operator needs: probes, metrics, logs, backups."""
