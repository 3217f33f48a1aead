package sqlite_test

import (
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/hvml-live/hvml/interp/value"
)

func TestOpeningTheFilesKeepsTheirLocks(t *testing.T) {
	dir := t.TempDir()
	s := newSite(t, dir, func(_ value.Caller, args []value.Value) (value.Value, error) {
		name := value.Stringify(args[0])
		f, err := os.Open(filepath.Join(dir, name))
		if err != nil {
			return nil, err
		}
		t.Cleanup(func() { f.Close() }) // closing it sooner would drop the locks
		// To an OFD lock, every other lock of the process is another owner's.
		probe := unix.Flock_t{Type: unix.F_WRLCK}
		if err := unix.FcntlFlock(f.Fd(), unix.F_OFD_GETLK, &probe); err != nil || probe.Type == unix.F_UNLCK {
			t.Errorf("%s is not locked after %s (%v)", name, value.Stringify(args[1]), err)
		}
		return value.True, nil
	})
	_, err := s.run(t.Context(), `<inherit>{{ `+createLog+`; `+countLog+` }}</inherit>
		<iterate on=['log.db', 'log.db-shm']>
			<inherit>{{ $FS.copy($?, 'copy'); $TEST.call($?, 'a copy') }}</inherit>
			<inherit>{{ $FS.file_contents($?, 'binary'); $TEST.call($?, 'reading it') }}</inherit>
			<inherit>{{ $STREAM.open("file://$?").close(); $TEST.call($?, 'a stream') }}</inherit>
			<inherit silently>$FS.file_contents!($?, 'x', 'append')</inherit>
			<init as="content" from="$?" silently />
			<inherit>$TEST.call($?, 'writing and loading it')</inherit>
		</iterate>`)
	if err != nil {
		t.Error(err)
	}
}
