ARG BASE=python:3.13-slim-bookworm

# hadolint ignore=DL3006
FROM ${BASE} AS build
COPY requirements.txt /
# pip stays outside the environment that is shipped.
RUN python3 -m venv --without-pip /opt/venv \
 && python3 -m pip --python /opt/venv/bin/python install --no-cache-dir \
      --require-hashes --only-binary :all: --no-compile -r /requirements.txt
COPY entrypoint.py /opt/hubgate/
COPY templates /opt/hubgate/templates
COPY validator /opt/hubgate/validator
ENV MPLCONFIGDIR=/opt/matplotlib
RUN site="$(/opt/venv/bin/python -c 'import site; print(site.getsitepackages()[0])')" \
 && echo /opt/hubgate > "$site/hubgate.pth" \
 && rm -r "$site/pandas/tests" "$site/pyarrow/tests" "$site/pyarrow/include" \
 && /opt/venv/bin/python -m compileall -q -j 0 --invalidation-mode unchecked-hash /opt/venv/lib /opt/hubgate \
 && /opt/venv/bin/python -c "import matplotlib.font_manager"

# hadolint ignore=DL3006
FROM ${BASE}
COPY --from=build /opt /opt
# The official image comes without bytecode for the standard library.
RUN python3 -m compileall -q -j 0 -x '/(tests?|lib2to3|site-packages)/' \
      "$(python3 -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')"
ENV MPLCONFIGDIR=/opt/matplotlib
# -I keeps the workspace, which a checkout may have filled, off the import path.
ENTRYPOINT ["/opt/venv/bin/python", "-I", "/opt/hubgate/entrypoint.py"]
