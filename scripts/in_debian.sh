#!/usr/bin/env bash
# Runs a command on a copy of this checkout inside another Debian release, and so under its QGIS. Needs root.
# Usage: in_debian.sh SUITE COMMAND...   The systems are kept in .matrix, or in $SHAKEWISE_MATRIX.
set -euo pipefail
cd "$(dirname "$0")/.."
suite=$1
shift
root=${SHAKEWISE_MATRIX:-$PWD/.matrix}/$suite

if [ ! -e "$root/ready" ]; then
    command -v debootstrap >/dev/null || { apt-get update && apt-get install -y debootstrap; }
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    mkdir -p "$root"
    # An older host has no script for a newer suite, and sid's serves them all.
    debootstrap --variant=minbase --include=make,git,ca-certificates "$suite" "$root" "$mirror" \
        /usr/share/debootstrap/scripts/sid
    touch "$root/ready"
fi

# It reaches packages the way this system does.
for file in /etc/resolv.conf /etc/hosts /etc/pip.conf /etc/apt/apt.conf.d/*prox* /etc/ssl/certs/ca-certificates.crt; do
    if [ -e "$file" ]; then cp -L "$file" "$root$file"; fi
done
copy=$root/project/shakewise
mkdir -p "$copy" "$root/project/shared"
find "$copy" -mindepth 1 -maxdepth 1 ! -name .venv ! -name .peers -exec rm -rf {} +
git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -T - -c | tar -x -C "$copy"
cp -r .git "$copy"

# The mounts are private, and go when the command ends.
# shellcheck disable=SC2016
exec unshare --mount bash -ec '
    root=$1
    shift
    mount --rbind /proc "$root/proc"
    mount --rbind /dev "$root/dev"
    if [ -d ../shared ]; then mount --bind -o ro ../shared "$root/project/shared"; fi
    exec chroot "$root" env --chdir=/project/shakewise HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin "$@"
' bash "$root" "$@"
