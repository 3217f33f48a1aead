package exc

// The exceptions of section 2.1.12.
const (
	Again                Name = "Again"
	Conflict             Name = "Conflict"
	Gone                 Name = "Gone"
	Incompleted          Name = "Incompleted"
	MismatchedVersion    Name = "MismatchedVersion"
	NotReady             Name = "NotReady"
	NotImplemented       Name = "NotImplemented"
	NotFound             Name = "NotFound"
	NotAllowed           Name = "NotAllowed"
	NotAcceptable        Name = "NotAcceptable"
	Timeout              Name = "Timeout"
	TooEarly             Name = "TooEarly"
	TooLarge             Name = "TooLarge"
	TooLong              Name = "TooLong"
	TooMany              Name = "TooMany"
	TooSmall             Name = "TooSmall"
	Unauthorized         Name = "Unauthorized"
	UnavailableLegally   Name = "UnavailableLegally"
	UnmetPrecondition    Name = "UnmetPrecondition"
	Unsupported          Name = "Unsupported"
	Interrupted          Name = "Interrupted"
	AssertionFailed      Name = "AssertionFailed"
	BadEncoding          Name = "BadEncoding"
	BadHVMLTag           Name = "BadHVMLTag"
	BadHVMLAttrName      Name = "BadHVMLAttrName"
	BadHVMLAttrValue     Name = "BadHVMLAttrValue"
	BadHVMLContent       Name = "BadHVMLContent"
	BadTargetHTML        Name = "BadTargetHTML"
	BadTargetXGML        Name = "BadTargetXGML"
	BadTargetXML         Name = "BadTargetXML"
	ArgumentMissed       Name = "ArgumentMissed"
	BadExpression        Name = "BadExpression"
	BadExecutor          Name = "BadExecutor"
	BadIndex             Name = "BadIndex"
	BadName              Name = "BadName"
	ChildTerminated      Name = "ChildTerminated"
	DuplicateName        Name = "DuplicateName"
	DuplicateKey         Name = "DuplicateKey"
	EDOMFailure          Name = "eDOMFailure"
	InternalFailure      Name = "InternalFailure"
	ExternalFailure      Name = "ExternalFailure"
	InvalidValue         Name = "InvalidValue"
	LostRenderer         Name = "LostRenderer"
	MaxIterationCount    Name = "MaxIterationCount"
	MaxRecursionDepth    Name = "MaxRecursionDepth"
	MemoryFailure        Name = "MemoryFailure"
	NoData               Name = "NoData"
	NoSuchKey            Name = "NoSuchKey"
	NotIterable          Name = "NotIterable"
	WrongDataType        Name = "WrongDataType"
	InvalidFloat         Name = "InvalidFloat"
	Overflow             Name = "Overflow"
	Underflow            Name = "Underflow"
	ZeroDivision         Name = "ZeroDivision"
	AccessDenied         Name = "AccessDenied"
	BrokenPipe           Name = "BrokenPipe"
	ConnectionAborted    Name = "ConnectionAborted"
	ConnectionRefused    Name = "ConnectionRefused"
	ConnectionReset      Name = "ConnectionReset"
	EntityNotFound       Name = "EntityNotFound"
	EntityExists         Name = "EntityExists"
	EntityGone           Name = "EntityGone"
	IOFailure            Name = "IOFailure"
	NotDesiredEntity     Name = "NotDesiredEntity"
	NoStorageSpace       Name = "NoStorageSpace"
	NameResolutionFailed Name = "NameResolutionFailed"
	OSFailure            Name = "OSFailure"
	RequestFailed        Name = "RequestFailed"
	SysFault             Name = "SysFault"
	ProtocolViolation    Name = "ProtocolViolation"
	TLSFailure           Name = "TLSFailure"
)

// The errors of section 2.1.12, which `catch` cannot stop.
const (
	BusError              Name = "BusError"
	SegFault              Name = "SegFault"
	Terminated            Name = "Terminated"
	CPUTimeLimitExceeded  Name = "CPUTimeLimitExceeded"
	FileSizeLimitExceeded Name = "FileSizeLimitExceeded"
)

// Names lists every exception and error.
func Names() []Name {
	return []Name{
		Again, Conflict, Gone, Incompleted, MismatchedVersion, NotReady,
		NotImplemented, NotFound, NotAllowed, NotAcceptable, Timeout, TooEarly,
		TooLarge, TooLong, TooMany, TooSmall, Unauthorized, UnavailableLegally,
		UnmetPrecondition, Unsupported, Interrupted, AssertionFailed, BadEncoding, BadHVMLTag,
		BadHVMLAttrName, BadHVMLAttrValue, BadHVMLContent, BadTargetHTML, BadTargetXGML, BadTargetXML,
		ArgumentMissed, BadExpression, BadExecutor, BadIndex, BadName, ChildTerminated,
		DuplicateName, DuplicateKey, EDOMFailure, InternalFailure, ExternalFailure, InvalidValue,
		LostRenderer, MaxIterationCount, MaxRecursionDepth, MemoryFailure, NoData, NoSuchKey,
		NotIterable, WrongDataType, InvalidFloat, Overflow, Underflow, ZeroDivision,
		AccessDenied, BrokenPipe, ConnectionAborted, ConnectionRefused, ConnectionReset, EntityNotFound,
		EntityExists, EntityGone, IOFailure, NotDesiredEntity, NoStorageSpace, NameResolutionFailed,
		OSFailure, RequestFailed, SysFault, ProtocolViolation, TLSFailure, BusError,
		SegFault, Terminated, CPUTimeLimitExceeded, FileSizeLimitExceeded,
	}
}
