#!/usr/bin/env bash
# The Python package's tests, run from its wheel.
#   engines.sh install DIR   builds the wheel, and installs it in DIR/newest and, beside Spark 3.5, in DIR/oldest
#   engines.sh test DIR      runs the suites, two at a time
set -euo pipefail
work=$2

install() {
  python3 -m venv "$work/newest"
  python3 -m venv "$work/oldest"
  # This message is all that a user without Node gets, so the build must not fail in some other way first.
  "$work/newest/bin/pip" install --quiet --no-compile hatchling
  if refusal=$(PATH=$work/newest/bin pip wheel --no-build-isolation --wheel-dir "$work/wheel" ./engines 2>&1) ||
    [[ $refusal != *"without node and npm on PATH"* ]]; then
    echo "Without Node, the wheel's build did not ask for it: $refusal" >&2
    return 1
  fi
  "$work/newest/bin/pip" wheel --quiet --wheel-dir "$work/wheel" ./engines
  wheel=$(echo "$work"/wheel/geosluice-*.whl)
  "$work/oldest/bin/pip" install --quiet --no-compile "${wheel}[spark]" 'pyspark==3.5.*' pytest
  "$work/newest/bin/pip" install --quiet --no-compile "${wheel}[spark,beam,pandas,polars]" 'pyspark[connect]' \
    pytest ruff mypy openpyxl
}

# Prints a suite's output when it has ended, so that two do not mix theirs.
suite() {
  local venv=$1 output status=0
  shift
  output=$(PATH=$work/$venv/bin:$PATH pytest --quiet --installed -p no:cacheprovider "$@" 2>&1) || status=$?
  printf '%s\n' "== $venv: $*" "$output"
  return $status
}

test_all() {
  local status=0
  cd engines
  unset GEOSLUICE_BIN PYTHONPATH
  {
    suite newest tests/test_spark.py --spark cluster &&
      suite newest tests --ignore tests/test_spark.py
  } &
  # Connect changes only the driver's side, so it leaves out the long tests of what happens within a task.
  suite oldest tests/test_spark.py tests/test_wheel.py --spark local &&
    suite newest tests/test_spark.py --spark connect -k 'not (10000 or kill or stopped or pool)' || status=$?
  wait $! || status=$?
  return $status
}

case $1 in
install) install ;;
test) test_all ;;
*) echo "Usage: .ci/engines.sh install|test DIR" >&2 && exit 2 ;;
esac
