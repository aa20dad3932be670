"""What an account holds, has ordered and may still spend, and the file that helps to keep it."""
