"""What runs only inside the frozen application."""
