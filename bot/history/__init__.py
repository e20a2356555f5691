"""Tag history: receiving webhooks, syncing the remote's tags into storage, and answering queries from it."""
