package host

import "syscall"

const systemName = "GNU/Linux"

func statTimes(s *syscall.Stat_t) (accessed, changed syscall.Timespec) { return s.Atim, s.Ctim }
