Attribute VB_Name = "xlrel"
' Written by xlrel, and replaced whenever it registers its functions.
' Passes a call to Python. A failure becomes a real Excel error, whose cause XLREL_WHY can recall.
Option Explicit
Option Private Module

Private Const MARK As String = "$mark"
Private Const LARGE As Double = 100000

Private causes As Collection

' The wizard calculates again at every key, and a fit may take seconds.
Public Function XlrelCall(ByVal called As String, ByVal arguments As Variant, ByVal isLong As Boolean) As Variant
    Dim server As Object, sent() As Variant, i As Long
    If XlrelInWizard() Then Err.Raise 1000, "xlrel", "#N/A nothing is calculated while a dialog is open: press Ctrl+Alt+F9"
    If isLong Then XlrelStatus "xlrel is calculating " & called & " ..."
    Set server = XlrelPython()
    ReDim sent(LBound(arguments) To UBound(arguments))
    For i = LBound(arguments) To UBound(arguments)
        If IsObject(arguments(i)) Then sent(i) = XlrelValues(arguments(i)) Else sent(i) = arguments(i)
    Next i
    XlrelCall = XlrelResult(server.CallUDF("$python_module", called, sent))
    If isLong Then XlrelStatus False
End Function

Public Sub XlrelStatus(ByVal text As Variant)
    On Error Resume Next
    Application.StatusBar = text
End Sub

Private Function XlrelInWizard() As Boolean
    On Error GoTo unknown
    If Application.Visible Then XlrelInWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
unknown:
End Function

' Python would need several round trips to read a range. Whole columns end with their last value.
Private Function XlrelValues(ByVal source As Object) As Variant
    Dim down As Long, across As Long
    If source.Areas.Count > 1 Then Err.Raise 1000, "xlrel", "#VALUE! several ranges are used where one is needed"
    down = source.Rows.Count
    across = source.Columns.Count
    If CDbl(down) * across > LARGE Then
        If down = source.Worksheet.Rows.Count Then down = XlrelFilled(source, down, across, True)
        If across = source.Worksheet.Columns.Count Then across = XlrelFilled(source, down, across, False)
        Set source = source.Resize(down, across)
    End If
    XlrelValues = source.Value2
End Function

' The fewest rows, or columns, that hold every filled cell.
Private Function XlrelFilled(ByVal source As Object, ByVal down As Long, ByVal across As Long, ByVal isDown As Boolean) As Long
    Dim tooFew As Long, enough As Long, middle As Long, rest As Object
    enough = IIf(isDown, down, across)
    Do While enough - tooFew > 1
        middle = (tooFew + enough) \ 2
        If isDown Then
            Set rest = source.Cells(middle + 1, 1).Resize(enough - middle, across)
        Else
            Set rest = source.Cells(1, middle + 1).Resize(down, enough - middle)
        End If
        If Application.WorksheetFunction.CountA(rest) > 0 Then tooFew = middle Else enough = middle
    Loop
    XlrelFilled = enough
End Function

' A call has returned. Inside an array, Python spells each error as a marked text.
Private Function XlrelResult(ByVal result As Variant) As Variant
    Dim r As Long, c As Long
    If XlrelRank(result) = 1 Then
        For c = LBound(result) To UBound(result)
            If XlrelIsMarked(result(c)) Then
                result(c) = XlrelError(Mid$(result(c), Len(MARK) + 1), 0, c - LBound(result))
            End If
        Next c
    ElseIf XlrelRank(result) = 2 Then
        For r = LBound(result, 1) To UBound(result, 1)
            For c = LBound(result, 2) To UBound(result, 2)
                If XlrelIsMarked(result(r, c)) Then
                    result(r, c) = XlrelError(Mid$(result(r, c), Len(MARK) + 1), _
                        r - LBound(result, 1), c - LBound(result, 2))
                End If
            Next c
        Next r
    End If
    XlrelResult = result
End Function

' A call has raised. Our own failures start with their code; anything else is a fault of the set-up.
Public Function XlrelFailure(ByVal failure As String) As Variant
    XlrelStatus False
    If Left$(failure, 1) <> "#" Then failure = "#VALUE! " & XlrelOffline(failure)
    XlrelFailure = XlrelError(failure, 0, 0)
End Function

' The argument of XLREL_WHY, with each error whose cause is known replaced by a marked text.
Public Function XlrelRecall(ByVal source As Variant) As Variant
    Dim grid() As Variant, r As Long, c As Long
    If Not IsObject(source) Then
        XlrelRecall = source
        If IsError(source) And Not IsMissing(source) Then
            XlrelRecall = XlrelRemembered(Application.Caller, source)
        End If
        Exit Function
    End If
    ReDim grid(0 To source.Rows.Count - 1, 0 To source.Columns.Count - 1)
    For r = 0 To UBound(grid, 1)
        For c = 0 To UBound(grid, 2)
            grid(r, c) = source.Cells(r + 1, c + 1).Value2
            If IsError(grid(r, c)) Then
                grid(r, c) = XlrelRemembered(source.Cells(r + 1, c + 1), grid(r, c))
            End If
        Next c
    Next r
    XlrelRecall = grid
End Function

' XLREL_WHY matters most when Python cannot start, so then it answers from here.
Public Function XlrelOffline(ByVal description As String) As String
    description = Replace(Replace(description, vbCr, ""), vbLf, " ")
    XlrelOffline = Left$("Python did not answer; run xlrel doctor. " & description, 255)
End Function

Private Function XlrelRemembered(ByVal cell As Variant, ByVal shown As Variant) As Variant
    Dim entry As Variant
    XlrelRemembered = shown
    On Error GoTo unknown
    entry = causes.Item(XlrelKey(cell, 0, 0))
    ' The cell may have been edited since. A cell that is spilled into has no formula of its own.
    If cell.Formula = entry(1) Or cell.Formula = "" Then
        If CStr(XlrelCode(entry(0))) = CStr(shown) Then XlrelRemembered = MARK & entry(0)
    End If
unknown:
End Function

Private Function XlrelError(ByVal failure As String, ByVal down As Long, ByVal across As Long) As Variant
    Dim key As String
    XlrelError = XlrelCode(failure)
    On Error Resume Next
    key = XlrelKey(Application.Caller, down, across)
    If causes Is Nothing Then Set causes = New Collection
    causes.Remove key
    causes.Add Array(failure, Application.Caller.Cells(1, 1).Formula), key
End Function

Private Function XlrelKey(ByVal cell As Variant, ByVal down As Long, ByVal across As Long) As String
    XlrelKey = cell.Worksheet.Parent.Name & "|" & cell.Worksheet.Name & "|" & _
        (cell.Row + down) & "|" & (cell.Column + across)
End Function

Private Function XlrelCode(ByVal failure As String) As Variant
    Select Case Split(failure, " ")(0)
$cases
        Case Else: XlrelCode = CVErr(2015)
    End Select
End Function

Private Function XlrelIsMarked(ByVal item As Variant) As Boolean
    If VarType(item) = vbString Then XlrelIsMarked = (Left$(item, Len(MARK) + 1) = MARK & "#")
End Function

Private Function XlrelRank(ByRef values As Variant) As Long
    Dim last As Long
    If Not IsArray(values) Then Exit Function
    XlrelRank = 1
    On Error GoTo done
    last = UBound(values, 2)
    XlrelRank = 2
done:
End Function
