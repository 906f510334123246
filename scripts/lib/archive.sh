# A class data archive for the sdbus4j command, which spares each start most of its class loading.
#
# The JVM runs what is in an archive, so archives stay in a folder that only this user can enter.
# Each is named for its jar and its JVM, and appears whole, by a rename. Until then an empty file
# holds its name: other starts do without an archive, and a failure is not repeated for an hour.

# find_archive JAR JAVA FLAG...: sets $archive, making the file if need be. Fails if there is none.
find_archive() {
  local jar=$1 java cache=${XDG_CACHE_HOME:-${HOME:+$HOME/.cache}} folder key
  java=$(command -v "$2") && [[ $cache == /* && $cache != *:* ]] || return
  shift 2
  folder=$cache/sdbus4j
  # Under sudo, HOME may be another user's.
  [[ -e $cache ]] || { [[ -O ${cache%/*}/ ]] && mkdir -m 700 "$cache"; }
  [[ -O $cache ]] || return
  [[ -e $folder ]] || mkdir -m 700 "$folder"
  [[ -O $folder && $(stat -c %A "$folder") == drwx--[-S]--- ]] || return
  key=$(stat -Lc '%n %i %s %y %z' "$jar" "$java" | cksum) || return
  archive=$folder/${key%% *}.jsa

  [[ -s $archive ]] && return
  find "$folder" -mindepth 1 -maxdepth 1 -mmin +60 \( -size 0 -o -type d \) -exec rm -rf {} +
  (set -o noclobber && : >"$archive") && make_archive "$jar" "$java" "$@" && [[ -s $archive ]]
}

make_archive() (
  jar=$1 java=$2
  shift 2
  # These may name agents or ports that are meant for the command itself.
  unset JAVA_TOOL_OPTIONS JDK_JAVA_OPTIONS _JAVA_OPTIONS
  work=$(mktemp -d "$archive.XXXXXX") || exit
  trap 'rm -rf "$work"' EXIT
  trap 'rm -f "$archive"; exit 1' HUP INT TERM
  cd "$work" &&
    "$java" "$@" -XX:DumpLoadedClassList=classes -cp "$jar" org.sdbus4j.tools.Rehearsal &&
    "$java" "$@" -Xshare:dump -XX:SharedClassListFile=classes -XX:SharedArchiveFile=new -cp "$jar" &&
    mv -f new "$archive" || exit
  # The newest few stay, for those who switch between checkouts or JVMs.
  cd .. && ls -t -- *.jsa | tail -n +4 | xargs rm -f --
)
