# For a repeatable build, pin the digest: --build-arg BASE=python:3.11-slim-trixie@sha256:...
ARG BASE=python:3.11-slim-trixie

FROM ${BASE} AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /src

# Dependencies first, so that a change to the source does not install them again.
COPY pyproject.toml constraints.txt ./
RUN python -m venv /opt/turnback \
    && python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['dependencies'], sep='\n')" > requirements.txt \
    && /opt/turnback/bin/pip install --only-binary :all: --constraint constraints.txt \
        --requirement requirements.txt dumb-init==1.2.5.post1

COPY README.md LICENSE ./
COPY examples examples
COPY proto proto
COPY service service
COPY solver solver
# The kernels are compiled for this processor. On another, a container compiles its own into /tmp.
RUN /opt/turnback/bin/pip wheel --no-deps --wheel-dir dist . \
    && /opt/turnback/bin/pip install --no-index dist/turnback-*.whl \
    && /opt/turnback/bin/python -c "import turnback_solver; turnback_solver.warm_up()" \
    && /opt/turnback/bin/pip uninstall --yes pip setuptools

FROM ${BASE}
LABEL org.opencontainers.image.title="Turnback" \
      org.opencontainers.image.description="Plans the routes of an urban rail line" \
      org.opencontainers.image.licenses="MIT"
COPY --from=build /opt/turnback /opt/turnback
RUN install -d -m 1777 /data

# Only /tmp and /data are written. OpenBLAS would start a thread for each of the host's cores,
# whatever the CPU limit.
ENV PATH=/opt/turnback/bin:$PATH \
    HOME=/tmp \
    OPENBLAS_NUM_THREADS=1 \
    TURNBACK_DATABASE=sqlite:////data/jobs.sqlite \
    TURNBACK_LISTEN=0.0.0.0:7451 \
    TURNBACK_METRICS_LISTEN=0.0.0.0:9451
USER 65532:65532
EXPOSE 7451 9451

# As process 1, Python would ignore a SIGTERM while it starts, and never reap a solver's orphans.
ENTRYPOINT ["dumb-init", "--single-child", "--", "turnback"]
CMD ["serve"]
