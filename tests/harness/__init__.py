"""Fixtures: the exchange in this process, throwaway servers, venues as processes, and a browser."""
