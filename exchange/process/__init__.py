"""What any of our processes needs: its log, its errors, its extras and its children."""
