FROM python:3.13-slim AS build
WORKDIR /src
RUN python -m venv /opt/steadytrack
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY filters filters
COPY service service
COPY steadytrack steadytrack
RUN /opt/steadytrack/bin/pip install --no-cache-dir -c constraints.txt '.[coast]'

FROM python:3.13-slim
COPY --from=build /opt/steadytrack /opt/steadytrack
ENV PATH=/opt/steadytrack/bin:$PATH \
    NUMBA_CACHE_DIR=/opt/kernels \
    STEADYTRACK_HOST=0.0.0.0 \
    STEADYTRACK_PORT=8000
RUN useradd --uid 10001 --home-dir /data steadytrack \
    && install -d -o steadytrack /data /opt/kernels
USER 10001
WORKDIR /data
# Compiled for this machine's processor. On another kind, the first start compiles them again.
RUN python -m service.hosting.warming
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=120s \
    CMD ["python", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(p) if (p := os.environ.get('STEADYTRACK_PORT', '')).isdigit() else 8000, timeout=4); c.request('GET', '/readyz'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["steadytrack", "serve"]
