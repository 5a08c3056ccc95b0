FROM python:3.11-slim
ENV PYTHONUNBUFFERED=1 ULR_DATA_DIR=/data
COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source \
    && rm -rf /source \
    && useradd --system --uid 10001 --create-home portal \
    && install -d -o portal -m 700 /data
USER portal
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["ulr-portal", "serve", "--host", "0.0.0.0", "--port", "8000"]
