package cli

import _ "github.com/ofdmlink/ofdmlink/internal/base/heap" // for a quick start
