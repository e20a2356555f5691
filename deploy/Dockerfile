# Build from the repository's top folder: docker build --file deploy/Dockerfile --tag scalver-bot .
FROM python:3.12.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/scalver \
    && /opt/scalver/bin/pip install --no-cache-dir --constraint /source/deploy/versions.txt /source

FROM python:3.12.11-slim-bookworm
# Debian drops a package's old version with each security update, so a pin would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates git openssh-client tini \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --create-home --home-dir /var/lib/scalver scalver
COPY --from=build /opt/scalver /opt/scalver
ENV PATH=/opt/scalver/bin:$PATH
USER 10001:10001
WORKDIR /var/lib/scalver
EXPOSE 8080
# The empty ProxyHandler keeps this request away from a proxy that HTTP_PROXY names.
HEALTHCHECK CMD ["python", "-c", "from urllib.request import ProxyHandler, build_opener; build_opener(ProxyHandler({})).open('http://127.0.0.1:8080/healthz', timeout=3)"]
# tini cleans up the child processes that remain when a git command times out.
ENTRYPOINT ["tini", "--", "scalver"]
CMD ["serve", "--config", "/etc/scalver/scalver.toml"]
