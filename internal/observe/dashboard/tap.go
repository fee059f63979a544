package dashboard

import "github.com/ofdmlink/ofdmlink/radio"

// TapSource returns source with its first channel's spectrum on the page.
func (d *Dashboard) TapSource(source radio.Source) radio.Source {
	tap := sourceTap{source, d.analyse(source.Info())}
	if gain, ok := source.(radio.GainHolder); ok {
		return gainTap{tap, gain}
	}
	return tap
}

// TapSink returns sink with its first channel's spectrum on the page.
func (d *Dashboard) TapSink(sink radio.Sink) radio.Sink {
	return sinkTap{sink, d.analyse(sink.Info())}
}

func (d *Dashboard) analyse(info radio.Info) *analyser {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.analyser = newAnalyser(info, &d.watched)
	return d.analyser
}

type sourceTap struct {
	radio.Source
	analyser *analyser
}

type gainTap struct {
	sourceTap
	radio.GainHolder
}

func (t sourceTap) Read(dst []complex64) (int, error) {
	n, err := t.Source.Read(dst)
	if err != nil {
		t.analyser.interrupt()
	}
	t.analyser.feed(dst[:n])
	return n, err
}

type sinkTap struct {
	radio.Sink
	analyser *analyser
}

func (t sinkTap) Write(src []complex64) error {
	err := t.Sink.Write(src)
	if err == nil {
		t.analyser.feed(src)
	}
	return err
}
