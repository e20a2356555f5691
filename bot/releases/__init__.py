"""The request service, which Slack and the schedules call, and everything from an approval to a tag."""
