"""The order records of Regulation (EU) 2017/580, written from the journal."""
