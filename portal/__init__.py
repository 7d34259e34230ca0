"""The wiring that makes one program of the apps."""
