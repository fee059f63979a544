package device

import (
	"fmt"
	"strings"
)

// mistakable lists the words that stand for a radio and so name no file, with the right form for each.
var mistakable = []struct {
	words string
	form  string
}{
	{"hackrf hackrfone hackrfpro rad1o jawbreaker", drivers[HackRF].form},
	{"rtltcp", drivers[RTLTCP].form},
	{"rtlsdr rtl", drivers[RTLSDR].form},
	{"sim simm smi simulator simulated", drivers[Sim].form},
	{"soapy soapysdr", "soapy:driver=NAME"},
	{"pluto plutosdr adalmpluto", "soapy:driver=plutosdr"},
	{"lime limesdr limemini limesdrmini lms7", "soapy:driver=lime"},
	{"bladerf bladerfmicro", "soapy:driver=bladerf"},
	{"usrp uhd ettus b200 b210 b200mini b205mini", "soapy:driver=uhd"},
	{"airspy airspymini", "soapy:driver=airspy"},
	{"airspyhf airspyhf+", "soapy:driver=airspyhf"},
	{"sdrplay rsp1 rsp1a rspdx rspduo", "soapy:driver=sdrplay"},
	{"xtrx", "soapy:driver=xtrx"},
	{"redpitaya", "soapy:driver=redpitaya"},
}

// refuseSlip keeps a name that was meant for a radio from being taken for a file.
func refuseSlip(text, forms string) error {
	head, rest, hasTarget := strings.Cut(strings.ToLower(text), ":")
	word, _, _ := strings.Cut(head, "=") // as in gr-osmosdr's "bladerf=0"
	word = strings.NewReplacer("-", "", "_", "", " ", "").Replace(word)
	meant := meantRadio(word)
	switch {
	case strings.HasPrefix(head, "driver="):
		meant = "soapy:" + text
	case strings.ContainsAny(head, `./\`):
		meant, word = "", ""
	case hasTarget && len(word) > 2 && editDistance(word, "air") <= 1:
		meant = drivers[Air].form
	}
	const asFile = "for a file of that name, put ./ before it"
	switch {
	case meant != "" && meant != "sim":
		return fmt.Errorf("this radio is unknown: did you mean %s? --list-radios shows the attached ones; %s", meant, asFile)
	case meant != "", text == "", strings.HasPrefix(rest, "//"), strings.HasPrefix(word, "hack"), strings.HasPrefix(word, "rtl"):
		return fmt.Errorf("this radio is unknown: use %s; %s", forms, asFile)
	}
	return nil
}

// meantRadio returns the form of the radio that word is nearest to, if it is near enough.
func meantRadio(word string) (form string) {
	const longest = 20
	if len(word) > longest {
		return ""
	}
	best := longest
	for _, m := range mistakable {
		for known := range strings.FieldsSeq(m.words) {
			if d := editDistance(word, known); d <= slipsAllowed(known) && d < best {
				best, form = d, m.form
			}
		}
	}
	return form
}

// slipsAllowed is none in a short word, since "time" and "sum" are no slips for "lime" and "sim".
func slipsAllowed(word string) int {
	switch {
	case word == "hackrf" || word == "rtlsdr":
		return 2
	case len(word) < 5 || strings.HasPrefix(word, "simul"):
		return 0
	}
	return 1
}

// editDistance counts the letters to insert, delete, replace or swap with a neighbour.
func editDistance(a, b string) int {
	var twoBack, oneBack []int
	for i := range len(a) + 1 {
		row := make([]int, len(b)+1)
		for j := range row {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = oneBack[j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				row[j] = 1 + min(twoBack[j-2], oneBack[j], row[j-1])
			default:
				row[j] = 1 + min(oneBack[j-1], oneBack[j], row[j-1])
			}
		}
		twoBack, oneBack = oneBack, row
	}
	return oneBack[len(b)]
}
