"""What all REST routes share: keys, parsing, paging and problem documents."""
