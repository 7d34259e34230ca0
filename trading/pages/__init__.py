"""The pages of a member firm's traders."""
