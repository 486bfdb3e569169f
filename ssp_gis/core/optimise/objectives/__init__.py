"""What is sought. Each objective says how to solve one finite list of spots."""
