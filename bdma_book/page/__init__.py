"""What a chapter calls: `Chapter`, its parameters and its passages."""
