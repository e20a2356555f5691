"""What the bot says in Slack, how it is sent, and who is listening."""
