FROM python:3.11-slim

WORKDIR /source
COPY requirements/base.txt requirements/
RUN pip install --no-cache-dir --requirement requirements/base.txt
COPY . .
RUN pip install --no-cache-dir --no-deps . \
    && useradd --system --create-home parkett \
    && install --directory --owner parkett --mode 700 /data

USER parkett
WORKDIR /home/parkett
ENV PARKETT_DATA_DIR=/data PARKETT_LOG_FORMAT=json
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["parkett"]
CMD ["serve", "--host", "0.0.0.0"]
