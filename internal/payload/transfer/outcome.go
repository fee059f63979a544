package transfer

import "fmt"

// Status is how a transfer ended.
type Status int

// The ways in which a transfer ends. Only Saved leaves anything in the folder.
const (
	Saved      Status = iota // checked and in place
	Repeated                 // sent again while its saved copy is in place
	Incomplete               // given up with packets missing, or before it was rebuilt
	Refused                  // too large, of another version, or with the wrong SHA-256
	Failed                   // not written, as on a full disk
)

// Progress is how far a file has come. It is zero if none is under way.
type Progress struct {
	// Name is the file's relative path, safe to print. At a receiver it has "?" for what is not yet heard.
	Name    string
	Station string
	Size    int64
	// Done of Total packets have been sent, or have arrived of those that rebuild the file.
	Done, Total int64
	// Number counts from 1 to Files at a sender. Both are 0 at a receiver.
	Number, Files int
}

// String names the file in a sentence for the log.
func (p Progress) String() string {
	text := fmt.Sprintf("%q (%d bytes)", p.Name, p.Size)
	if p.Station != "" {
		text += " from " + p.Station
	}
	if p.Files > 1 {
		text += fmt.Sprintf(", file %d of %d", p.Number, p.Files)
	}
	return text
}

// Outcome is what became of one file.
type Outcome struct {
	Status Status
	// Station is the sender's name, if it has one.
	Station string
	// Name is safe to print. For a file in the folder it is the path there. For
	// others it is as much as was heard, with "?" for the rest, or empty.
	Name string
	Size int64
	// Needed is the number of packets that rebuild the file. Missing of them
	// never came, and Repaired of them were repair packets.
	Needed, Missing, Repaired int
	// Unheard, if not 0, makes this the outcome of so many files of which nothing came.
	Unheard int
	// Err is the reason, unless the file is in the folder.
	Err error
}

// OK reports whether the file is in the folder.
func (o Outcome) OK() bool { return o.Err == nil }

// String is a sentence for the log.
func (o Outcome) String() string {
	file := "a file"
	if o.Unheard > 1 {
		file = fmt.Sprintf("%d files", o.Unheard)
	}
	if o.Name != "" {
		file = fmt.Sprintf("%q", o.Name)
	}
	if o.Needed > 0 {
		file += fmt.Sprintf(" (%d bytes)", o.Size)
	}
	if o.Station != "" {
		file += " from " + o.Station
	}
	switch o.Status {
	case Saved:
		return fmt.Sprintf("saved %s; %d of its %d packets were repaired", file, o.Repaired, o.Needed)
	case Repeated:
		return fmt.Sprintf("%s is being sent again and is already saved", file)
	case Incomplete:
		if o.Unheard > 0 {
			return fmt.Sprintf("%v of %s that the sender announced; send them all again", o.Err, file)
		}
		if o.Missing == 0 {
			return fmt.Sprintf("%s had all its packets, but was still being rebuilt when %v; send it again", file, o.Err)
		}
		return fmt.Sprintf("%s is incomplete: %d of the %d packets that it needs were missing when %v; send it again with more repair",
			file, o.Missing, o.Needed, o.Err)
	case Refused:
		return fmt.Sprintf("refused %s: %v", file, o.Err)
	default:
		return fmt.Sprintf("could not save %s: %v", file, o.Err)
	}
}

// Stats counts a Receiver's packets and outcomes.
type Stats struct {
	Malformed int64 // packets that could not be read
	// Unfinished is the number of files that now wait for packets.
	Unfinished int64

	Saved, Repeated, Incomplete, Refused, Failed int64

	Repaired int64 // lost packets of saved files that repair packets replaced
}

func (s *Stats) count(o Outcome) {
	switch o.Status {
	case Saved:
		s.Saved++
		s.Repaired += int64(o.Repaired)
	case Repeated:
		s.Repeated++
	case Incomplete:
		s.Incomplete += int64(max(o.Unheard, 1))
	case Refused:
		s.Refused++
	case Failed:
		s.Failed++
	}
}
