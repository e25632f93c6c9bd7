# Sourced by the scripts. Moves to the project's root and offers:
#   ensure_environment test|hass   build .venv/NAME from that group of pyproject.toml
#   loopback_only COMMAND...       run with no network but loopback, where Linux allows it

cd "$(dirname "${BASH_SOURCE[0]}")/../.."

# Home Assistant's own integrations that the end-to-end tests run beside ours.
PEERS=(solaredge_modbus fronius sofar e3dc bluetti_modbus goodwe)

find_uv() {
  command -v uv && return
  local home=$PWD/.venv/uv
  if [[ ! -x $home/bin/uv ]]; then
    python3 -m pip install --quiet --target "$home" uv >&2 ||
      { python3 -m venv "$home" && "$home/bin/pip" install --quiet uv; } >&2 ||
      { echo "Install uv or pip and run this again." >&2; return 1; }
  fi
  echo "$home/bin/uv"
}

find_python() {
  local uv=$1 wanted='>=3.14.2,<3.15'
  local search=("$uv" python find --no-project --system "$wanted")
  "${search[@]}" 2>/dev/null && return
  if UV_HTTP_RETRIES=0 "$uv" python install --no-bin "$wanted" &>/dev/null; then
    "${search[@]}"
  else
    scripts/lib/debian-python "$uv"
  fi
}

ensure_environment() {
  local name=$1 home=$PWD/.venv/$1 recipe uv python constraints
  recipe=$({ sed -n "/^\[dependency-groups/,/^\[tool/p" pyproject.toml
    cat tools/hass_requirements.py scripts/lib/environment.sh; } | cksum)
  [[ -x $home/bin/python && $(cat "$home/recipe" 2>/dev/null) == "$recipe" ]] && return

  echo "Setting up .venv/$name. This takes a minute or two, once." >&2
  uv=$(find_uv)
  python=$(find_python "$uv")
  "$uv" venv --quiet --clear --no-project --python "$python" "$home"
  "$uv" pip install --quiet --python "$home" --group "$name"

  constraints=$(echo "$home"/lib/*/site-packages/homeassistant/package_constraints.txt)
  install_for() {
    "$home/bin/python" -m tools.hass_requirements "$@" |
      "$uv" pip install --quiet --python "$home" --constraints "$constraints" -r -
  }
  install_for modbus frontend recorder energy file_upload
  if [[ $name == hass ]]; then install_for --defaults "${PEERS[@]}"; fi
  echo "$recipe" >"$home/recipe"
}

loopback_only() {
  local up='ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo'
  local isolate=(unshare --net)
  [[ $EUID == 0 ]] || isolate+=(--map-root-user)
  if "${isolate[@]}" sh -c "$up" &>/dev/null; then
    "${isolate[@]}" sh -c "$up"' && exec "$@"' sh "$@"
  else
    "$@"
  fi
}
