"""What a record holds, and its evaluation."""
