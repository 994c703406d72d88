"""What the dashboard asks the crew, and the actions that follow."""
