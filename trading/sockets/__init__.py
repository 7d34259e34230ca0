"""`/ws/member/`, and what it shares with the feed's socket."""
