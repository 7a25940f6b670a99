#!/usr/bin/env bash
# Imports an OpenStreetMap extract into a private Nominatim server on loopback, and checks geosluice against it.
# Needs Debian and a built checkout. It installs missing packages, as root or through sudo, and keeps Python's in ~/.cache.
set -euo pipefail

if [ $# != 1 ] || [ ! -r "$1" ]; then
  echo "Usage: .ci/nominatim.sh EXTRACT.osm.pbf" >&2
  exit 2
fi
extract=$(realpath "$1")
here=$(realpath "$(dirname "$0")")
version=5.3.3
venv=${XDG_CACHE_HOME:-$HOME/.cache}/geosluice/nominatim-$version

# PostgreSQL refuses to run as root.
if [ "$EUID" = 0 ]; then
  as_root=() as_owner=(setpriv --reuid postgres --regid postgres --clear-groups)
else
  as_root=(sudo) as_owner=()
fi

install_missing() { bash "$here/packages.sh" "$@"; }

logged() {
  "$@" >"$work/step.log" 2>&1 || {
    tail -n 40 "$work/step.log" >&2
    echo "Failed: $*" >&2
    exit 1
  }
}

stop_everything() {
  trap '' INT TERM HUP
  if [ -n "${server:-}" ]; then
    kill "$server" 2>/dev/null || true
    wait "$server" || true
  fi
  if [ -e "$work/pg/data/postmaster.pid" ]; then
    "${as_owner[@]}" "$pg/pg_ctl" stop --pgdata "$work/pg/data" --mode immediate --silent || true
  fi
  rm -rf "$work"
}

# Not under TMPDIR: the cluster's owner must reach the folder, and a socket's path must be short.
work=$(mktemp -d /tmp/geosluice-nominatim.XXXXXX)
trap stop_everything EXIT
trap 'exit 129' HUP
trap 'exit 130' INT
trap 'exit 143' TERM
cd "$work"

if [ ! -d /usr/lib/postgresql ]; then
  install_missing postgresql
  # Debian starts a cluster of its own, which nothing here needs.
  "${as_root[@]}" service postgresql stop >/dev/null || true
fi
# Debian's PyICU saves compiling one.
install_missing postgresql osm2pgsql osmium-tool python3-venv python3-icu
major=$(dpkg-query --show --showformat '${Version}' postgresql | grep -o '^[0-9]*')
pg=/usr/lib/postgresql/$major/bin
install_missing "postgresql-$major-postgis-3" "postgresql-$major-postgis-3-scripts"
if [ ! -e "$venv/complete" ]; then
  echo "Installing Nominatim $version in $venv"
  logged /usr/bin/python3 -m venv --clear --system-site-packages "$venv"
  logged "$venv/bin/pip" install "nominatim-db==$version" "nominatim-api==$version" "psycopg[binary]" uvicorn falcon
  touch "$venv/complete"
fi

# Settings for another database must not lead the import there.
unset "${!PG@}" "${!NOMINATIM_@}"
export PGHOST=$work/pg PGUSER=nominatim NOMINATIM_DATABASE_WEBUSER=nominatim
mkdir -m 700 pg
if [ "$EUID" = 0 ]; then
  chmod 711 .
  chown postgres pg
fi
logged "${as_owner[@]}" "$pg/initdb" --pgdata pg/data --username nominatim --auth trust --locale C.UTF-8 --no-sync
logged "${as_owner[@]}" "$pg/pg_ctl" start --pgdata pg/data --log pg/log \
  --options "-c listen_addresses= -c unix_socket_directories=$PGHOST -c fsync=off -c jit=off"

echo "Importing $extract"
logged "$venv/bin/nominatim" import --osm-file "$extract" --offline --no-updates --no-partitions --osm2pgsql-cache 200

"$venv/bin/uvicorn" --factory nominatim_api.server.falcon.server:run_wsgi --host 127.0.0.1 --port 0 --no-access-log \
  >server.log 2>&1 &
server=$!
deadline=$((SECONDS + 60))
until url=$(grep -so 'http://127\.0\.0\.1:[0-9]*' server.log); do
  if ! kill -0 "$server" 2>/dev/null || [ $SECONDS -gt $deadline ]; then
    cat server.log >&2
    echo "Nominatim did not start." >&2
    exit 1
  fi
  sleep 0.2
done

node "$here/nominatim.js" "$extract" "$url"
echo "Nominatim $version: done in $SECONDS s"
