"""Which of a user's files hold what, and which are of one family."""
