"""The calendar, and the steps through which it takes each segment."""
