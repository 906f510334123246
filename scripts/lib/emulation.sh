# Sourced by scripts/platforms, after packages.sh.
# Nothing here installs a package, adds an architecture to dpkg, or registers an emulator with the kernel.

# unpack_aside PACKAGE...
# Like unpack_packages, but leaves the link .packages alone, and prints the folder of the launchers.
unpack_aside() (
  mkdir -p target/platforms
  cd target/platforms
  unpack_packages "$@" >&2
  readlink -e .packages/bin
)

# unpack_jvm ARCHITECTURE EMULATOR
# Unpacks Debian's JVM for another architecture into the cache, and prints the path of its java command.
# That command is a script that starts the emulator, so the JVM can start further JVMs like itself.
unpack_jvm() (
  umask 022
  key=$({ echo "$*" && cat /etc/os-release "${BASH_SOURCE[0]}"; } | sha256sum)
  folder=$package_cache/$1-${key:0:12} root=$folder/root
  exec 9>"$package_cache/lock"
  flock 9
  if [[ ! -e $folder/jvm ]]; then
    echo "Unpacking the JVM for $1 into $folder" >&2
    rm -rf "$folder"
    mkdir -p "$root/usr/lib" "$folder"/{apt,all/usr/lib}
    ln -s usr/lib "$folder/all"
    # To this apt, the machine has that architecture and no packages.
    touch "$folder/apt/status"
    cat >"$folder/apt/foreign.conf" <<END
APT::Architecture "$1";
APT::Architectures { "$1"; };
Dir::State::status "$folder/apt/status";
END
    APT_CONFIG=$folder/apt/foreign.conf download_packages "$folder/apt" default-jre-headless
    for archive in "$folder"/apt/archives/*.deb; do
      dpkg-deb --fsys-tarfile "$archive" | tar -x -C "$folder/all" --keep-directory-symlink --no-same-owner
    done
    # The emulator lays the root over the machine's files, so it gets only libraries and the JVM's settings.
    mkdir "$root/etc"
    mv "$folder"/all/usr/lib/{jvm,ld-*,*-linux-gnu*} "$root/usr/lib"
    mv "$folder"/all/etc/java-* "$root/etc"
    ln -s usr/lib "$root"
    rm -rf "$folder"/{all,apt}
    find "$root" -lname '/*' | while read -r link; do
      ln -sfn "$root$(readlink "$link")" "$link"
    done

    home=$(readlink -e "$root/usr/lib/jvm/default-java")
    mv "$home/bin/java" "$home/bin/java.foreign"
    # The default way to start a process runs a foreign program of the JDK, which the kernel would refuse.
    # Temporary files go to a tmpfs, since an emulated 32-bit program cannot list a folder on ext4.
    cat >"$home/bin/java" <<END
#!/bin/sh
exec ${2@Q} -L ${root@Q} -U LD_LIBRARY_PATH ${home@Q}/bin/java.foreign \\
  -Djdk.lang.Process.launchMechanism=FORK -Djava.io.tmpdir=/dev/shm "\$@"
END
    chmod +x "$home/bin/java"
    # Installing the package would make this class archive, which shortens each start.
    "$home/bin/java" -Xshare:dump >/dev/null
    ln -s "$home" "$folder/jvm"
  fi
  readlink -e "$folder/jvm/bin/java"
)
