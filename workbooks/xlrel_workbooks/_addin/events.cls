VERSION 1.0 CLASS
BEGIN
  MultiUse = -1  'True
END
Attribute VB_Name = "LinkWatcher"
Attribute VB_GlobalNameSpace = False
Attribute VB_Creatable = False
Attribute VB_PredeclaredId = False
Attribute VB_Exposed = False
' Written by xlrel. Only a class can hear of the workbooks that Excel opens.
Option Explicit

Public WithEvents Host As Application

Private Sub Host_WorkbookOpen(ByVal Wb As Workbook)
    XlrelRepair Wb
End Sub
