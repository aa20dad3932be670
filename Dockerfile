# .ci/docker-steps runs this file's RUN and CMD lines, so keep each of them on one line.

FROM python:3.12 AS build
WORKDIR /src
COPY . .
RUN python -m venv /opt/spreadbook
RUN /opt/spreadbook/bin/pip install --quiet --no-cache-dir ".[all]"

FROM python:3.12-slim
RUN useradd --system --uid 10001 spreadbook && install -d -o spreadbook /data
COPY --from=build /opt/spreadbook /opt/spreadbook
COPY deploy/container-start deploy/container-health /opt/spreadbook/bin/
ENV PATH=/opt/spreadbook/bin:$PATH
# Inside a container, loopback is out of reach. Publish the ports to the host's loopback instead.
ENV SPREADBOOK_HOST=0.0.0.0
USER spreadbook
VOLUME /data
EXPOSE 7400-7405
CMD ["container-start", "/data"]
