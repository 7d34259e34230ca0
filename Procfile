release: parkett migrate
web: parkett serve --web-only --host 0.0.0.0 --port $PORT
worker: parkett worker
beat: parkett beat
